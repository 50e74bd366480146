"""Failures that stay hidden until a test, and the schedules of those tests."""
