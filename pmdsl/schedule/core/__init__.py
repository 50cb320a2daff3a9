"""The lowered plant and the placing rule: plain Python that the search also compiles.

So a function here uses only numbers, records and tables, and allocates nothing.
"""
