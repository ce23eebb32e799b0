"""The command line: one verb to a module, each a thin layer over a public function."""
