<tool id="any_tree_tool" name="Any tree tool" version="1" profile="25.1">
    <description>stands for a server's own tree builder, which knows nothing of SDSR</description>
    <command detect_errors="exit_code"><![CDATA[
\$(command -v fasttree || command -v FastTree) -quiet -nt '$alignment' > '$tree'
    ]]></command>
    <inputs>
        <param name="alignment" type="data" format="fasta" label="Alignment"/>
    </inputs>
    <outputs>
        <data name="tree" format="nhx"/>
    </outputs>
</tool>
