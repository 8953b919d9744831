"""Which procedure is cheapest for systems like yours?"""
