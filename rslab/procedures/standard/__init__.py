"""Is anything better than the standard?"""
