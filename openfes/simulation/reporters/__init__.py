"""The tasks that measure a simulation and write down what they find."""
