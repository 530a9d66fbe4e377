SELECT billing_country, count(*), sum(total) FROM invoice WHERE billing_country IS NOT NULL GROUP BY billing_country
