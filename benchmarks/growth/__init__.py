"""How the time of every route, page, command and public function grows with its input."""
