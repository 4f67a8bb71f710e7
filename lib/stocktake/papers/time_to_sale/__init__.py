"""Usha, Kalaiarasi and Ramanarayanan: time to sale."""
