"""What a peaking plant earns from energy, hour by hour (5.14.1.2.2.2)."""
