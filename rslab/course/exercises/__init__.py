"""The lessons' number boxes and checks, one file a lesson.

They live here so that a student's copy of a notebook holds no answer. A function of `seed` makes a box with
that student's numbers. A check works out the right answer when it is called.
"""
