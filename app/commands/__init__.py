"""One module per subcommand. Each imports NumPy only once it runs, so that --help is quick."""
