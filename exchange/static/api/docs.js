const reference = document.getElementById("reference");

// With no validator, the page asks nothing of any other server.
SwaggerUIBundle({ domNode: reference, url: reference.dataset.schema, validatorUrl: null, defaultModelsExpandDepth: 0 });
