"""Learning a grammar's weights from sentences without trees."""
