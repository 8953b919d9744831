"""What can be promised without normality?"""
