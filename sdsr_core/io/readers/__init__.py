"""Everything that reads a user's files: alignments, trees, partitions, mappings and manifests."""
