"""The release. A test keeps it equal to the package's, which is slow to look up."""

VERSION = "0.1.0"
