"""Writers of the tables, trees and pictures that people read."""
