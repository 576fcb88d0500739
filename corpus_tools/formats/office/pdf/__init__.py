"""From the glyphs that a PDF file places on its pages to paragraphs.

`lines` asks PDFium where the text stands, `running_heads` drops what frames each page, `columns`
puts the lines in reading order, `paragraphs` groups them, and `words` joins them into text.
"""
