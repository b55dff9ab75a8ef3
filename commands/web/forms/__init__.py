"""What the server can be asked to do. One definition gives a form, its POST route and the API's."""
