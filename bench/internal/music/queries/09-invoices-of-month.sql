SELECT invoice_id, invoice_date, total FROM invoice WHERE invoice_date >= '2023-03-01' AND invoice_date < '2023-04-01' AND total > 5
