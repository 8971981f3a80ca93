"""From daily predictability to a responder probability and a status."""
