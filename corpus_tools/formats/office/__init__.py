"""PDF files, the files of word processors, and workbooks. All are parsed in worker processes."""
