"""Finding certificates. Nothing here is trusted: a fault can only make a proof fail."""
