package data_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/entroprox/entroprox/stdlib/data"
)

func ExampleReadTable() {
	folder, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)
	path := filepath.Join(folder, "prices.csv")
	if err := os.WriteFile(path, []byte("Price list\r\n\r\nItem;Price\r\nLathe;1.234,5\r\nFile;7,25\r\n"), 0o666); err != nil {
		log.Fatal(err)
	}

	table, err := data.ReadTable(path)
	if err != nil {
		log.Fatal(err)
	}
	prices, err := table.Column("price")
	fmt.Println(table.Names(), prices, err)
	// Output: [Item Price] [1234.5 7.25] <nil>
}
