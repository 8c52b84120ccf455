// A photo that the service would refuse is not sent over a phone's connection first.

for (const input of document.querySelectorAll("input[data-most-bytes]")) {
  const error = Object.assign(document.createElement("p"), { className: "error", hidden: true });
  error.setAttribute("role", "alert");
  input.after(error);
  input.addEventListener("change", () => {
    error.hidden = !(input.files[0]?.size > Number(input.dataset.mostBytes));
    error.textContent = error.hidden ? "" : input.dataset.tooLarge;
    if (!error.hidden) input.value = "";
  });
}
