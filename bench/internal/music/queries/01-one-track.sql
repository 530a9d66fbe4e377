SELECT name, milliseconds, unit_price FROM track WHERE track_id = 77
