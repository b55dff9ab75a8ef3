"""A month by subject: obligations, deficiencies, pools and procurement."""
