SELECT i.invoice_id, i.invoice_date, t.name, l.unit_price
FROM invoice i JOIN invoice_line l USING (invoice_id) JOIN track t USING (track_id)
WHERE i.customer_id = 42
