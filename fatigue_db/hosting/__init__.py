"""What a hosted site needs: web servers, headers, size limits, logs and health checks."""
