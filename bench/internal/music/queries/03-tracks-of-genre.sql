SELECT t.track_id, t.name, a.title, r.name
FROM track t JOIN genre g USING (genre_id) JOIN album a USING (album_id) JOIN artist r USING (artist_id)
WHERE g.name = 'Genre 7'
