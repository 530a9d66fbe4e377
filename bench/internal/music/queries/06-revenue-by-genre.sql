SELECT g.name, sum(l.unit_price * l.quantity)
FROM invoice_line l JOIN track t USING (track_id) JOIN genre g USING (genre_id)
WHERE g.name IS NOT NULL GROUP BY g.name
