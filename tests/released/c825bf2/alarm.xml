<?xml version="1.0"?>
<systemCatalog xmlns="urn:org:dx-competition:system"><systems><system>
<components>
<component><name>door</name><componentType>port</componentType></component>
<component><name>armed</name><componentType>port</componentType></component>
<component><name>smoke</name><componentType>port</componentType></component>
<component><name>bell</name><componentType>port</componentType></component>
<component><name>entry</name><componentType>probe</componentType></component>
<component><name>u1</name><componentType>and2</componentType></component>
<component><name>u2</name><componentType>or2</componentType></component>
<component><name>u1.i1</name><componentType>wire</componentType></component>
<component><name>u1.i2</name><componentType>wire</componentType></component>
<component><name>u1.o</name><componentType>wire</componentType></component>
<component><name>u2.i1</name><componentType>wire</componentType></component>
<component><name>u2.i2</name><componentType>wire</componentType></component>
<component><name>u2.o</name><componentType>wire</componentType></component>
</components>
<connections>
<connection><c1>u1.i1</c1><c2>door</c2></connection>
<connection><c1>u1.i2</c1><c2>armed</c2></connection>
<connection><c1>u1.o</c1><c2>entry</c2></connection>
<connection><c1>u2.i1</c1><c2>entry</c2></connection>
<connection><c1>u2.i2</c1><c2>smoke</c2></connection>
<connection><c1>u2.o</c1><c2>bell</c2></connection>
</connections>
</system></systems></systemCatalog>
