"""`python -m searchd`, by which `lra-client --index` starts the searchd of its own install."""

from searchd.cli import main

main()
