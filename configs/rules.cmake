# The layout that experiments/machines/data.c looks for beside an installed bin/.
foreach(folder IN ITEMS configs/machines configs/devices configs/studies configs/uncertainty
                        traces/samples)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/${folder} DESTINATION share/varisim OPTIONAL)
endforeach()
