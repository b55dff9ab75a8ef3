"""The pages: each puts a view's reports into tables and charts, and links them."""
