"""The second room: what each column and mark means. It is stated, plain, or asked."""
