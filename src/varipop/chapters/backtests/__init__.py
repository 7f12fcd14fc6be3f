"""Does individual variation improve a forecast? Simulated studies, and real ones."""
