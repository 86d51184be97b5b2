nodist_systemdunit_DATA = systemd/ftd.service
dist_systemdunit_DATA = systemd/ftd.socket
dist_udevrules_DATA = systemd/70-ftd.rules
EXTRA_DIST += systemd/ftd.service.in systemd/ftd.sysusers etc/ftd.conf etc/ftcli.bash
CLEANFILES += systemd/ftd.service

systemd/ftd.service: systemd/ftd.service.in Makefile
	$(AM_V_GEN)$(MKDIR_P) systemd && \
		sed 's|[@]bindir@|$(bindir)|g' $(srcdir)/systemd/ftd.service.in >$@

installed_config = $(DESTDIR)$(sysconfdir)/ftd/ftd.conf

# These are installed under other names, or only where there is none yet.
install-data-local:
	$(MKDIR_P) '$(DESTDIR)$(sysusersdir)' '$(DESTDIR)$(bashcompletiondir)' \
		'$(DESTDIR)$(sysconfdir)/ftd'
	$(INSTALL_DATA) $(srcdir)/systemd/ftd.sysusers '$(DESTDIR)$(sysusersdir)/ftd.conf'
	$(INSTALL_DATA) $(srcdir)/etc/ftcli.bash '$(DESTDIR)$(bashcompletiondir)/ftcli'
	test -e '$(installed_config)' || test -h '$(installed_config)' || \
		$(INSTALL_DATA) $(srcdir)/etc/ftd.conf '$(installed_config)'

# A configuration that has been edited stays.
uninstall-local:
	rm -f '$(DESTDIR)$(sysusersdir)/ftd.conf' '$(DESTDIR)$(bashcompletiondir)/ftcli'
	! cmp -s $(srcdir)/etc/ftd.conf '$(installed_config)' || rm -f '$(installed_config)'

dist_man_MANS += man/ftd.8 man/ftd.conf.5
dist_doc_DATA += docs/install.md docs/troubleshooting.md
