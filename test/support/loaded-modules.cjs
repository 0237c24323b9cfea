// Loaded before the product, this lists at the end what the product has required.
process.on("exit", () => console.error(Object.keys(require.cache).join("\n")));
