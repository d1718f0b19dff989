// A menu is a <details> that shuts on Escape, or when the pointer or the focus goes elsewhere.

export function watchMenus() {
  const open = () => [...document.querySelectorAll('.menu[open]')];
  const shutOthers = ({ target }) => open().forEach((menu) => { menu.open = menu.contains(target); });
  document.addEventListener('click', shutOthers);
  document.addEventListener('focusin', shutOthers);
  document.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    for (const menu of open()) {
      menu.querySelector('summary').focus();
      menu.open = false;
    }
  });
}
