"""What is maximized: the interface, expected coverage with its kernels, and the count of gains."""
