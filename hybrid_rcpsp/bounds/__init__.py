"""Lower bounds, their certificates, and the certificate checker."""
