"""The words of a page, from the OCR that came with it or from Tesseract, and the search for them."""
