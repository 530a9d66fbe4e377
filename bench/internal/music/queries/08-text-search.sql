SELECT track_id, name FROM track WHERE name LIKE '%Love Train%'
