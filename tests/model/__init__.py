"""A plain, slow second implementation of the settlement rules, and random markets to compare it on.

The model (`statement` and what it imports) uses the standard library only, and none of the product's code.
"""
