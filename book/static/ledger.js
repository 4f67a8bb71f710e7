// Filters the table on the scorecard page.
document.addEventListener("DOMContentLoaded", () => {
  const form = document.querySelector("#ledger form");
  if (!form) return;
  const rows = [...document.querySelectorAll("#ledger tbody tr")];
  const choices = [...form.querySelectorAll("select")];
  const filter = () => {
    for (const row of rows) row.hidden = choices.some((c) => c.value && c.value !== row.dataset[c.name]);
    form.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} claims`;
  };
  form.addEventListener("change", filter);
  window.addEventListener("pageshow", filter); // going back restores the choices
  filter();
});
