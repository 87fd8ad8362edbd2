// The grid's requests. The server parses and validates every value, by the rules that saving uses.

export async function ask(form, address, values) {
  const body = new URLSearchParams({ ...values, csrfmiddlewaretoken: form.elements.csrfmiddlewaretoken.value });
  const response = await fetch(address, { method: "POST", body }).catch(() => null);
  if (response?.redirected) throw new Error("You are signed out. Reload the page and sign in: this tab keeps your rows.");
  if (response?.ok) return response.json();
  const page = new DOMParser().parseFromString((await response?.text()) ?? "", "text/html");
  throw new Error(page.querySelector(".note.error")?.textContent ?? "The server did not answer. This tab keeps your rows.");
}
