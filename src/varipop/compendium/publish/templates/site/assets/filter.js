// Filter the ledger. The choice is kept in the address, so that a filtered view can be linked to.
const form = document.getElementById("filter");
const fields = ["paper", "verdict", "kind", "words"].map((name) => form.elements[name]);
const rows = [...document.querySelectorAll(".ledger tbody tr")];

function matches(row, { name, value }) {
  if (name !== "words") return row.dataset[name] === value;
  const text = row.textContent.toLowerCase();
  return value.toLowerCase().split(/\s+/).every((word) => text.includes(word));
}

function filter() {
  const chosen = fields.filter((field) => field.value);
  for (const row of rows) row.hidden = !chosen.every((field) => matches(row, field));
  const shown = rows.filter((row) => !row.hidden).length;
  form.querySelector("output").value = `${shown} of ${rows.length} results`;
  return new URLSearchParams(chosen.map((field) => [field.name, field.value]));
}

const asked = new URLSearchParams(location.search);
for (const field of fields) field.value = asked.get(field.name) ?? "";
form.addEventListener("input", () => history.replaceState(null, "", `?${filter()}`));
form.addEventListener("submit", (event) => event.preventDefault());
form.hidden = false;
filter();
