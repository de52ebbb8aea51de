"""Putting the page in front of someone: the public class, the server and a visit."""
