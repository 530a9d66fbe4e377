SELECT c.email, sum(i.total) AS spent FROM invoice i JOIN customer c USING (customer_id)
GROUP BY c.customer_id ORDER BY spent DESC, c.email LIMIT 10
