"""What can a fixed budget buy?"""
