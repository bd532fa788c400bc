<?xml version="1.0"?>
<VOTABLE><RESOURCE><TIMESYS ID="t" timeorigin="MJD-origin"/><TABLE>
<FIELD name="time" datatype="double" ref="t"><DESCRIPTION>MJD</DESCRIPTION></FIELD>
<FIELD name="filter" datatype="char" arraysize="*"/>
<FIELD name="source" datatype="unicodeChar" arraysize="2"/>
<FIELD name="flux" datatype="short" unit="%"><VALUES null="-1"/></FIELD>
<FIELD name="flux_err" datatype="float" unit="%"/>
<DATA><TABLEDATA>
<TR><TD>61041.25</TD><TD>b</TD><TD/><TD>12</TD><TD>1</TD></TR>
<TR><TD>61041.25</TD><TD>r</TD><TD/><TD>12</TD><TD>1</TD></TR>
</TABLEDATA></DATA></TABLE></RESOURCE></VOTABLE>
