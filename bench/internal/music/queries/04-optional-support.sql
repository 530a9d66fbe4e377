SELECT c.customer_id, c.last_name, c.company, e.last_name
FROM customer c LEFT JOIN employee e ON e.employee_id = c.support_rep_id
WHERE c.country = 'Country 3'
