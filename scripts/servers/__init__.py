"""A throw-away Galaxy and Tool Shed. They listen on 127.0.0.1 only, and call nothing outside."""
