"""Which system is best?"""
