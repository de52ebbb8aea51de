"""The largest inputs that are accepted. Each is well above real use."""

MAX_NODES = 5_000_000
MAX_TRIANGLES = 50_000_000
