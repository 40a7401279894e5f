package parser

import "testing"

func TestDottedNames(t *testing.T) {
	cases{
		{"unit=B.what=disk.mtype=gauge:1|g", "gauge disk;mtype=gauge;unit=B;what=disk =1"},
		{"what_is_disk.unit_is_B:1|g", "gauge disk;mtype=gauge;unit=B;what=disk =1"},
		{"what=disk.unit_is_B:1|g", "gauge disk;mtype=gauge;unit=B;what=disk =1"},
		{"queue.unit=B/s.disk_is_full:1|g", "gauge queue.disk_is_full;mtype=gauge;unit=B/s =1"},
		{"metric=m.unit=:1|g", "gauge m;metric=m;mtype=gauge =1"},
		{"mtype=gauge:1|g", "gauge metric;mtype=gauge =1"},
		{"a.host=h:1|g|#mtype:gauge", "gauge a;host=h;mtype=gauge =1"},
		{"disk_is_full.host=h:1|g", "gauge disk_is_full.host=h =1"},
		{"a:1|g|#unit:B,mtype:", "gauge a;unit=B =1"},
		{"a.mtype=banana:1|g", "bad_mtype"},
	}.check(t, Options{})
}

func TestSeriesThatWouldShareANameAreOne(t *testing.T) {
	cases{
		{"a.unit=B:1|c", "counter a;mtype=count;unit=B +1"},
		{"a.unit=B.mtype=rate:1|c", "counter a;mtype=count;unit=B +1"},
		{"a.unit=B.mtype=count:1|g", "counter a;mtype=count;unit=B =1"},
		{"a.unit=s.mtype=count:1|ms", "timer a;mtype=gauge;unit=s 1x1 ms"},
		{"a.unit=s.stat=x.bin_max=1:1|h", "timer a;mtype=gauge;orig_bin_max=1;orig_stat=x;unit=s 1x1"},
	}.check(t, Options{})
}
