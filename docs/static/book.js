// A toy's slider shows one of its stored pictures.
document.addEventListener("input", ({ target }) => {
  const toy = target.closest(".toy");
  toy?.querySelectorAll("img").forEach((picture, k) => {
    picture.hidden = k !== Number(target.value);
    if (!picture.hidden) toy.querySelector("output").value = picture.dataset.value;
  });
});
