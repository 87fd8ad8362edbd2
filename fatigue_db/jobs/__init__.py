"""Background jobs. A job's state is in its database row; a queue message only wakes a worker."""
